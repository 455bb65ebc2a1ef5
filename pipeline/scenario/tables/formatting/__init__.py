"""What a workbook shows beyond its values: hidden rows, merges, strikethrough and padded numbers."""
