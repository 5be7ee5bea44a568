"""What can be analysed, but may well give a wrong answer. Each check is one function, listed in `checks`."""
