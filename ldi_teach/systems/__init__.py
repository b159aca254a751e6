"""Equations of motion and their linearisation. A state is (q₁…q_N, p₁…p_N)."""
