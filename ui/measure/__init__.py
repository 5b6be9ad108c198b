"""The two-click map tool that measures a geodesic."""
