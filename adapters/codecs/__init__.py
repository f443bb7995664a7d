"""The compiled codecs of the wire's JSON: commands in, and answers, feeds and depth out.

They follow the plans of `engine/codecs`, and give None for whatever they leave to msgspec.
"""
