"""One file a rule. Each function takes the state of the market, changes it, and adds events."""
