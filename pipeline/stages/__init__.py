"""geocode -> matrix -> assign -> plan -> publish: each a function from typed inputs to a typed result."""
