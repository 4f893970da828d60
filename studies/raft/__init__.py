"""A timber raft stopped by anchors."""
