"""Stage 2: the minutes from every site to every other. See `matrix_stage`."""
