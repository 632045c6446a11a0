"""Result files, and what people read of them."""
