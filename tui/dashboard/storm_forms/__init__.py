"""The dashboard's forms for recording a storm."""
