from random import Random

from gatebook.domain.id_table import IdTable
from gatebook.domain.saving import decode_state, encode_state


def test_a_table_answers_as_a_dictionary_does_while_it_grows_and_after_it_is_saved():
    random, table, model = Random(1), IdTable(), {}
    for number in range(30_000):
        name = "".join(random.choices("aé€😀\0", k=random.choice([0, 1, 3, 6, 7, 8, 300])))
        assert table.get(name) == model.get(name)
        if random.random() < 0.7:
            model[name] = random.choice([0, number, 2**63 - 1, -(2**63)])
            table.put(name, model[name])

    restored = decode_state(encode_state(table), IdTable)

    assert list(restored.numbers.items()) == list(model.items())
    assert all(restored.get(name) == number for name, number in model.items())
