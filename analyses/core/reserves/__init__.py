"""What `reserve_sharing` and `reserve_dispatch` share: providers, clearing and delivery."""
