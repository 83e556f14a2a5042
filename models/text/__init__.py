"""The parser of model text: lines → statements → expression trees → `Model`."""
