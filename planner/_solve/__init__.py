"""What makes a plan best, and finding it with perfect or limited foresight."""
