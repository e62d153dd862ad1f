"""`els ui`: the lathe on a page. The server decides; `page/` shows, and asks."""
