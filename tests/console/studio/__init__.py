"""An app such as a studio would write, for JUNJO_EXTRA_APPS. It knows nothing of the console."""
