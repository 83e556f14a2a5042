"""What a model's trees say of it, whatever its values: derived once a model."""
