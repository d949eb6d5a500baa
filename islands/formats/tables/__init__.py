"""Tables of stops and of vehicles, from text, workbooks and data frames."""
