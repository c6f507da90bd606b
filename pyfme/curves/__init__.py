"""`Curves`: their grid, the forms that their values take, and passes over those."""
