"""The results of docs/validation.md on other people's data. The scripts download nothing."""
