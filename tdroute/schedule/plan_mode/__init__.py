"""Plan mode: the times of routes that the user lays down, and the rules that they break."""
