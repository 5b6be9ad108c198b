"""Moving a DXF drawing to another projection. Its modules need ezdxf.

The file is changed tag by tag, after Autodesk's *DXF Reference*, and is never rebuilt: whatever
is not a position, a direction or a size comes back as it was, even if no library knows it.
"""
