"""Reports: one offline HTML file each, and the text and tables that go with them."""
