"""From a user's file or frame to a checked panel."""
