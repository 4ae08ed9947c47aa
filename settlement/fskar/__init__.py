"""FSkar: frequency containment, ramping and unintended exchange in Continental Europe."""
