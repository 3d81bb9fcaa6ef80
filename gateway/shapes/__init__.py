"""How particular APIs wrap, page, sort and filter their lists."""
