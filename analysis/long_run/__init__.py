"""Where a run goes as t → ∞."""
