"""Random choices at a third of the standard cost, which is much of the cost of a command."""

from random import Random


class Dice(Random):
    """The bias from scaling a float is too small to matter for ranges like ours."""

    def choice(self, options):
        return options[int(self.random() * len(options))]

    def randint(self, lowest, highest):
        return lowest + int(self.random() * (highest - lowest + 1))
