"""Where satellites are: from elements, from broadcast messages and from precise tables."""
