"""The grid files that Méridienne uses, by their names on PROJ's CDN, with their SHA-256.

IGN's grids, and DITTT's for New Caledonia, are under the Licence Ouverte; NGA's EGM96 is in the
public domain. The checksums are those of the files in OSGeo's PROJ-data.

IGN's text form has no published checksum, and its spacing and line endings vary. It is checked by
``Grid.fingerprint``: that of the published GeoTIFF or, where there is none, of Circé 5.5's file.
"""

from __future__ import annotations

from collections.abc import Iterable
from enum import IntEnum
from typing import NamedTuple


class GridSet(IntEnum):
    """The values are those of the ``SETS`` parameter."""

    MAINLAND = 0
    OVERSEAS = 1
    WORLD = 2


class GridFile(NamedTuple):
    """A published file. ``legacy_name`` is the same grid as older PROJ packages ship it.

    For a text grid, ``sha256`` is the fingerprint of its numbers.
    """

    name: str
    sha256: str
    grid_set: GridSet
    legacy_name: str = ""


def _table(text: str) -> dict[str, str]:
    """Keys and digests. As quoted strings, the plugin repository would take them for secrets."""
    words = text.split()
    return dict(zip(words[::2], words[1::2]))


_MAINLAND = _table("""
    RAC09              a1519cc41df3e1a6dbd8135782cca0cd6359f0cb5ec5e52cb531e4f567e59cdd
    RAC23              075c061558c091f0e188256d62523e95b00deb90e2436550581f041b60811bab
    RAF09              7396144b7fe903e42f0f28a4f55bf1e01e2947c8cb134af7f13a403d64db9927
    RAF18              7001e9140f266e0ddcaffa6e5c2feb77bf9444fa229cf46d1ce3172c15fec79b
    RAF18b             59522db6682a42dd0fa25edd7b6b18c92ae3224324809051d80ab960a76b67e9
    RAF20              dc0cc2a38f0ea1029fe72cca3b5b7ed6dfe7e1db2a8d8482b7326ce3d6f25605
    gr3df97a           63a13d7a38f9e0fc1edcbff8fc2248cc4e1a80a8df5fe3b43a0c11a6393c5544
    ntf_r93            0aa738b3e00fd2d64f8e3cd0e76034d4792374624fa0e133922433c9491bbf2a
""")

_OVERSEAS = _table("""
    CGVD2013RGSPM06    ae264da1e06c7d6f7177aa68db463ea9e7614e53805edc1d8596ea78881d6429
    RGM04versRGM23     0ad51d816048e8ef0e2d419e45f0f71777e8396f3511a6907130373d7da8a7a8
    RAGTBT2016         5984c1565e9a65b88d5608c7bd3cdbf39f7f13c84b453e1984feab56384d1baa
    RALD2016           60bc9eca05bd39f5b2f38dfbd0c7e86f4d9a858bb49455343b482caa2c512f6e
    RALDW842016        52e0cd958d2b89df0c0ea3cc012242082d9492c366b0c4b3e8c1711b51ee4cb8
    RALS2016           2500026baa9f04bf87503f3ce8b63b8f13343d82465922057642764379a182f7
    RAMART2016         350a9cd98b5ab68566870c99c698490630ac9d221c34e7595c75afaf4c435243
    RAMG2016           2aa7dde4ed1008a965689455fda7be624e0f0657206bc0b181a64793ddcea25a
    RAR07_bl           730aea12ee8642561d5c3bf26ffc023222e349bfcdf6ee676f999a875531d4a4
    RASPM2018          93f500295f175aa9b69092f169e8ea70173021c3a2b4d3623c4eedc49b1fbcbb
    gg10_sbv2          b5695bb9ef48a8d97ce2acf075a33a61e7717552d389301489d1cdb147104105
    gg10_smv2          2c2abb2362b90281239074a2552b7692959434e1722b33d04498c2a5bac3ed91
    ggg00_lsv2         c67cab5d85d33ca23f82a2d8d0cc619bf5ee04bcc5f845174dd21813b13a8dbc
    ggg00_mgv2         d6863e69643ef41e244db73e4b64bd52a25d57297ccb32fe7439d6699c84eba2
    ggg00_sbv2         3f02ce75aeedc6c974c087f29ad4d5434be4e7caf52352212ef1e69106f31ed9
    ggg00_smv2         73eb5c601e4a0e4c29ccfa9d2e2caeb9e3332585164c7a8ec3c0fbf72ad687be
    ggg00v2            d603c7beb2f62f9c9463f29410706d4e3d628a8186b3e7e893151cb3e1677f5f
    ggguy15            577d18e74ae6f15ee66db245deb9c9837cab0ab460c28bbc40e0f0dbb7a83c49
    ggker08v2          70605c6de41a9fc2857e462d59d5664d1674cd8cba5d24938c4c5735e6c78e33
    ggm00v2            27a2147da4ce1b9062f24dd03f3f5a54ae50de17b2fb9df515d022cb0187b7e3
    ggm04v1            c6d6fa020f0f9fb0f88a2709c41495b561f93e8570ce93ef6af97857be5670eb
    ggm23v2            4d927c643d9718228ae2b29b48f076cc900b3a7dfe383ff57a80a00e3e7fb663
    ggpf02-Bora        581c5e3036476139fd5bb67bfd0240d8ea95d001563a1f7053b691011270c804
    ggpf02-Huahine     040cbed304c1021d16335430bff7e3e4437b99dfa1acbe0e57678c51693b7218
    ggpf02-Maiao       57f82d929337a07b797f2b18009248004ba37915fbf221b8a8934b9e1e353b0f
    ggpf02-Maupiti     3cd50bc4559ff523f3dd5556cc54e77ff5442c86d4dc7ecdb7a3c9e597c1814d
    ggpf02-Raiatea     82dd761f599f8cbedc36923446948591b47fd1df5c5511d19ca0f1605b1c47e2
    ggpf02-Tahaa       2b9996781a4f1c3ad9b6e70e4ad10252b138ac1690c951ac575e4774a96d3fa1
    ggpf02-Tupai       9581c4311de0af48fb67715dd03a7647fcd942c3ee55917fdeb6e6b2995c4c2d
    ggpf05-HivaOa      f6509d2a1e8317b4ae57df7284b0104affa4bfb6ea977db36e6ceeef3299399a
    ggpf05-Nuku        d44c5baa231fa272e70bdd4f46a9e5d09ac064985ea286b1166f9f24157ddb0c
    ggpf08-Fakarava    e8ebb480dbb425fc3def798238a62a3250223882dd0ea9f20de23d3392ade37b
    ggpf08-Gambier     509a3e9fbb246c9a96cac1e4dd8dff8d86688a4f87926f139b1a8b8c03717bc9
    ggpf08-Hao         e1c0cff6a9afa60ae8af08b84a1a4af57805734b9a3d1f0b1c8f5c580955e1ae
    ggpf08-Mataiva     e661a7d97d4d638e2184396adab8a22e5bc1a767b41d685909ec4086f0e9313e
    ggpf08-Raivavae    e12da85a6bdc8dfbe15118245880587289ddbb961353d6cb680d5c761d3050b4
    ggpf08-Reao        ab3089286285e907c5d300c226002d6972dd6774124f9fff7629c50a991eac35
    ggpf08-Rurutu      c0ab0a17d9eb3ebec4d865b24a78cc60dace5427e2843acdd613df8d08478d74
    ggpf08-Tikehau     9dc8a6de91efebb59270ee54d557d6a212f6a68e513b8bef016175a05164e0e6
    ggpf08-Tubuai      5f70d181778631bb72838bbbcd4d8e455e91e31df94932c46d000aa3abf8fc01
    ggpf10-Moorea      32a183b8ad20eb7c90cb87ed88afea29e511a954681ece8e06b30f8a0ed60d80
    ggpf10-Tahiti      a9e7bb6186f9227c6c700f30b4a4cefae74c632a7cf1b94c76199d7d95c010c6
""")

_NEW_CALEDONIA = _table("""
    RANC15             f3dda72de7f1893f141603e5beaadb3f4d98077ac23864e39ace328a39027827
    Ranc08_Circe       acd4056eb83253589d7dccd633350cef2fd65da3e48e5eff91df06d705621955
    gr3dnc01b          faa139ee4e26c2bdae75c6cf652427f42e2ea60228369c620c7707596176e477
    gr3dnc02b          75c3a56ca1b06dd605147862229a32a47d1bd2d8c36973a91b75ec46d566faf8
    gr3dnc03a          6da3b7ec4b1c1a20f21f49523be6d4470c7c992cdeeb16aaba86258bee57c222
    gr3dncI08          972c1640dee4dcab3f48c453216ebe9178a67f38688b1e47c1d42a12ae446edf
""")

_WORLD = _table("""
    egm96_15           db493027562c9b004d7220fa881f5603adada4e1c5029b933fa7de4547b0e78d
""")

_FINGERPRINTS = _table("""
    RAC09              d9cefbb7e1dc262923c9320e107e4520
    RAC23              750686f59edc2adca5a0e3358826d410
    RAF09              1aec6c3226e432a46df4eb950e4f841b
    RAF18              041579b3f35b88da2eb2adf752bad361
    RAF18b             4c0d50ac87c2a1150ac3bea9be74bc75
    RAF20              1839121c401e63f58db0a82f9b2bb8a3
    gr3df97a           ab0565071d423d02c8a31e022bba6968
    CGVD2013RGSPM06    8caba403d6358ddbbcf95e0af4857384
    RAR07_bl           8072b1f484fd1434156d24d7eeab3266
    RGM04versRGM23     8e1bc65bbf7c0022417d8e0626349603
    RAGTBT2016         87c8e7b650bda696b58c48d16f88e1e8
    RALD2016           6b171bbc886601f5ba7e8b060020809c
    RALDW842016        23bbb2c3f1d4763681510e057d52440f
    RALS2016           707c6eb979a73793b1ffa36da7a652cd
    RAMART2016         19c2b6099a041ed58dd440f04f8adc29
    RAMG2016           74a9dd22d8cfe5d4ffbbf8e3a0a0136f
    RASPM2018          ce11692dae894538da2fa54fa02d61c5
    gg10_sbv2          ccc4a3ea7d69849b6ed050e996d4caa7
    gg10_smv2          caa93a03e77749c35f3f27158f801421
    ggg00_lsv2         bc88548fa1b3d2d84b2d01748114b182
    ggg00_mgv2         b351c9bcb81f2a744383a72724ace18e
    ggg00_sbv2         ac26b942b307b21201fba6b071f90bf7
    ggg00_smv2         99201392f7765b3f4bc786efe0303a88
    ggg00v2            8ee25b3bd3e564b7bb71fd6db7e301cb
    ggguy15            c970a46f49a1c88a48dd88ee45a3b036
    ggker08v2          df654af578dbb51fceeefb674043fdf7
    ggm00v2            9ce33a4c9bdff3880970870e4a63bfd8
    ggm04v1            c9a4c7563f3d03435effa238437b0dfe
    ggm23v2            92dfc809f88eff3b89d1357fe4a9e4c9
    ggpf02-Bora        c51a5f66f012cbd1ebeabf03473e3704
    ggpf02-Huahine     8039698ac86b881df2e1c637232dda47
    ggpf02-Maiao       4e6b046a69cf6ac50a975ffc1718e53d
    ggpf02-Maupiti     fd67cdece2a00e5978deecf4833127de
    ggpf02-Raiatea     9d7d1260078902b9132f02a51873834b
    ggpf02-Tahaa       bf14a942ec19df07be20a31a602c379a
    ggpf02-Tupai       565dee96a1a66d5fe79734aa8b854e10
    ggpf05-HivaOa      de1c4645c9448f68f9dcc524e004c98e
    ggpf05-Nuku        d3c44282bbc22fe147f996032a4f8780
    ggpf08-Fakarava    6da20062bb6fb4e32df7d9c3af371dac
    ggpf08-Gambier     498c2b8221181f969a0cc2b95c0b91ff
    ggpf08-Hao         7966f9c40e62ab21eff016a452bed845
    ggpf08-Mataiva     f240c9c276bd080a04be682b5db4bba4
    ggpf08-Raivavae    e9aa7123fc51e9222889166cb186b67a
    ggpf08-Reao        fc3fd7d6f1ebabc497770d151524097b
    ggpf08-Rurutu      9699f1ae5150492755b2bc5aff4c39e1
    ggpf08-Tikehau     39fa6e055313abc33d4fdd4a0d30c163
    ggpf08-Tubuai      2f69f99e9e921d90b429fda635bcd245
    ggpf10-Moorea      060e7db01e03a9591480a8ce6fbb54b3
    ggpf10-Tahiti      290f576b1f453385aa9610205c49c19f
""")

#: Between frames of altitudes. They exist only as text.
ALTITUDE_GRIDS = _table("""
    corrON_v1-0_IGN69  1922c5d71dab3a0170ba9b3f64f95ab4
    corrON_v1-0_IGN78  ac0d58c01f51ecb64a035940ad7c68bd
    fr_2019m           ab9eb89ee03a321e94d43c1bd0f2693b
    fr_2019z           bb0afecec9fb0a79dde721fab87ec1d9
""")

#: The geoids in force at Saint-Barthélemy and Saint-Martin, which exist only as text too.
_TEXT_GEOIDS = _table("""
    gg23sb             abc06b10ce3a69dd60684f181c2c88a8
    gg23sm             d86a045893e56d3a81e87e448bdec297
""")

# Circé's own file for La Réunion. On land, it is within 0.5 mm of the GeoTIFF.
_TEXT_NAMES = {"RAR07_bl": "RAR07"}
_LEGACY_NAMES = {"ntf_r93": "ntf_r93.gsb", "egm96_15": "egm96_15.gtx"}

#: By key: the file's name without its agency and extension.
FILES = {
    key: GridFile(f"{agency}_{key}.tif", sha256, grid_set, _LEGACY_NAMES.get(key, ""))
    for agency, grid_set, checksums in (
        ("fr_ign", GridSet.MAINLAND, _MAINLAND),
        ("fr_ign", GridSet.OVERSEAS, _OVERSEAS),
        ("nc_dittt", GridSet.OVERSEAS, _NEW_CALEDONIA),
        ("us_nga", GridSet.WORLD, _WORLD),
    )
    for key, sha256 in checksums.items()
}

#: By key. A file may also end in .mnt or .txt.
TEXT_FILES = {
    key: GridFile(
        f"{_TEXT_NAMES.get(key, key)}.tac",
        digest,
        GridSet.MAINLAND if key in _MAINLAND or key in ALTITUDE_GRIDS else GridSet.OVERSEAS,
    )
    for key, digest in {**_FINGERPRINTS, **ALTITUDE_GRIDS, **_TEXT_GEOIDS}.items()
}

#: The keys of the grids that PROJ's CDN does not have.
TEXT_ONLY = tuple(key for key in TEXT_FILES if key not in FILES)

#: Circé interpolates these by a spline, which is up to a few millimetres from bilinear.
SPLINED = ("ggker08v2",)

DOWNLOAD_URL = "https://cdn.proj.org/"


def published_grids(*sets: GridSet) -> tuple[GridFile, ...]:
    """The files that PROJ's CDN serves, of some sets, or of all."""
    return tuple(file for file in FILES.values() if not sets or file.grid_set in sets)


def text_grids(*sets: GridSet) -> tuple[GridFile, ...]:
    """The files that Circé comes with, of some sets, or of all."""
    return tuple(file for file in TEXT_FILES.values() if not sets or file.grid_set in sets)


def absent_grids(names: Iterable[str], *sets: GridSet) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The grids that some file names hold in no form: those of the CDN, then the others."""
    stems = {name.rpartition(".")[0] for name in names}
    published = (
        file.name
        for key, file in FILES.items()
        if file in published_grids(*sets)
        and not stems & {_TEXT_NAMES.get(key, key), file.name.rpartition(".")[0]}
    )
    wanted = [key for key in TEXT_ONLY if TEXT_FILES[key] in text_grids(*sets)]
    return tuple(published), tuple(TEXT_FILES[key].name for key in wanted if key not in stems)
