"""What users see outside Processing. It holds no formula."""
