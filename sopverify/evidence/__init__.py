"""What a method can learn about a pair: bounds, a witness and a trace. Start with `finding`."""
