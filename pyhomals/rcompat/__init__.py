"""R's random stream, its way to write numbers, and its objects. Nothing here needs R."""
