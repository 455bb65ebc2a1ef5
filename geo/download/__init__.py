"""Downloads roads and address ranges, and keeps them."""
