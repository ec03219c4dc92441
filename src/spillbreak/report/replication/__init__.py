"""The pages that set our findings beside the paper's."""
