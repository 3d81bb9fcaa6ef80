"""How clients ask for a language, read errors and write translations."""
