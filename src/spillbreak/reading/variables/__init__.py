"""From the sample's numbers to the model's y, x and z."""
