import numpy as np

from versor.live._protocols import find


def test_auto_does_not_take_junk_for_opentrack():
    decoder, random = find("auto").decoder({}), np.random.default_rng(0)
    assert not [sample for _ in range(3000) for sample in decoder.feed(random.bytes(48))]
    assert decoder.rejected == 3000
