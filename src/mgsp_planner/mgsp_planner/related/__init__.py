"""Three problems from related papers. A search uses none of them."""
