"""Dask workers of another version are refused."""

from importlib import metadata

import cloudpickle
import pytest

from bayes_extremes._workers import same_installation
from bayes_extremes.errors import InputError


def test_the_check_that_is_sent_names_each_version_that_differs(monkeypatch):
    sent = cloudpickle.dumps(same_installation())
    check, real = cloudpickle.loads(sent), metadata.version
    check()
    monkeypatch.setattr(metadata, "version", lambda name: "0.1" if name == "pymc" else real(name))
    with pytest.raises(InputError, match=rf"worker has pymc 0.1 \(here {real('pymc')}\), so"):
        check()
