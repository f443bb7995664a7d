from gatebook.adapters.ports import free_port, wait_for_port


async def test_a_free_port_is_given_once_and_can_be_listened_on_at_once():
    ports = [free_port() for _ in range(400)]

    assert len(set(ports)) == len(ports)
    await wait_for_port(ports[-1], patience_seconds=0)
