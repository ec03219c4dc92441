"""From a long table to the sample's numbers, on a grid of periods by units."""
