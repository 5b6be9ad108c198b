"""Survey networks (*canevas*): their observations, reductions, datum and adjustment."""
