"""The flow that best meets aspiration and reservation levels for two costs."""
