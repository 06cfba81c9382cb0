"""What happens under every rulebook: facts are kept, equipment is read, trains are followed and signals watched."""
