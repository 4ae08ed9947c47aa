"""FSkar's prices and amounts, as pure functions. No Django."""
