"""The paper of Antal and Krapivsky, reproduced as one report."""
