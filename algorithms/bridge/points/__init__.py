"""What the algorithms on lists of points and on local transformations share."""
