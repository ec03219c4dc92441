"""The sentences, figures and tables of one fit."""
