# The study that runs when no input is given: every analysis, on a generated
# Internet-like world. Its numbers are synthetic and say nothing of the Internet.
synthetic:
  ases: 3000
