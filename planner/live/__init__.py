"""The asyncio service that keeps results in step with a changing network."""
