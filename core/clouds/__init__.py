"""LAS and LAZ point clouds, after ASPRS's *LAS Specification 1.4, R15*. Reading needs laspy.

Only X, Y and Z are decoded. Other dimensions and the file's records are copied as bytes.
"""
