"""The railway: its layout, its messages and the rules that judge them. No input, output or clock."""
