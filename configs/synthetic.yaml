# The study that runs when no input is given: every analysis, on a generated
# Internet-like graph. Its results are synthetic and say nothing about the real Internet.
synthetic:
  ases: 3000
