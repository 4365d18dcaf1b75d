"""A result for people: the terminal summary, the page, spreadsheets, and the folder that holds them."""
