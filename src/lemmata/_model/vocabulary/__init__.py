"""Every claim word's signature, by topic. The rules that give them meaning are in ``lemmata._claims.rules``."""

from lemmata._model.terms import Word
from lemmata._model.vocabulary import delay, dynamics, local, normal_form

WORDS: dict[str, Word] = {word.name: word for topic in (local, delay, normal_form, dynamics) for word in topic.WORDS}
