"""What every bank format is made of: fields, layouts, findings and the Format protocol. No Django."""
