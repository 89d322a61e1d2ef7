"""Our `migrate` rebuilds fewer historical models than Django's, and must make the same tables."""

import sqlite3
from contextlib import closing

import psycopg
import pytest
from django.db import migrations, models
from django.db.migrations.state import ProjectState

from junjo.db.historical_models import rebuilding_only_changed_models
from tests.support.servers import Deployment

DJANGOS_MIGRATE = """
from django.core.management import call_command
from django.core.management.commands.migrate import Command
call_command(Command())
"""
POSTGRESQL_SCHEMA = """
SELECT concat_ws(' ', table_name, column_name, ordinal_position, udt_name, character_maximum_length,
                 is_nullable, column_default, collation_name, is_identity)
FROM information_schema.columns WHERE table_schema = 'public'
UNION ALL SELECT indexdef FROM pg_indexes WHERE schemaname = 'public'
UNION ALL SELECT concat_ws(' ', conrelid::regclass, conname, pg_get_constraintdef(oid))
FROM pg_constraint WHERE connamespace = 'public'::regnamespace
"""


def schema_of(deployment):
    if deployment.database_url:
        with psycopg.connect(deployment.database_url) as database:
            return set(database.execute(POSTGRESQL_SCHEMA))
    with closing(sqlite3.connect(deployment.data_dir / "junjo.sqlite3")) as database:
        return set(database.execute("SELECT name, sql FROM sqlite_master"))


@pytest.mark.both_databases
def test_the_tables_are_those_that_djangos_own_command_makes(deployment, tmp_path_factory):
    with Deployment(tmp_path_factory.mktemp("plain")) as plain:
        result = plain.run("shell", "--no-imports", "--command", DJANGOS_MIGRATE)
        assert result.returncode == 0, result.stderr
        assert schema_of(deployment) == schema_of(plain) != set()


def state_after(*operations):
    state = ProjectState()
    state.apps  # noqa: B018 - from here on, each operation builds classes
    with rebuilding_only_changed_models():
        for operation in operations:
            operation.state_forwards("studio", state)
    return state


def new_model(name, **fields):
    return migrations.CreateModel(name, [("id", models.AutoField(primary_key=True)), *fields.items()])


def link(name):
    return models.ForeignKey(f"studio.{name}", models.CASCADE)


def test_an_addition_rebuilds_no_other_model():
    state = state_after(new_model("Realm"))
    realm = state.apps.get_model("studio.Realm")
    with rebuilding_only_changed_models():
        new_model("Castle", realm=link("Realm")).state_forwards("studio", state)
        migrations.AddField("Castle", "rival", link("Realm")).state_forwards("studio", state)
    assert state.apps.get_model("studio.Realm") is realm

    migrations.AddField("Castle", "ally", link("Realm")).state_forwards("studio", state)
    assert state.apps.get_model("studio.Realm") is not realm


def test_a_data_migration_is_given_models_that_agree():
    state = state_after(
        new_model("Realm"),
        new_model("Castle", realm=link("Realm")),
        migrations.AddField("Realm", "capital", link("Castle")),
    )
    state.clear_delayed_apps_cache()  # As RunPython does.
    realm, castle = state.apps.get_model("studio.Realm"), state.apps.get_model("studio.Castle")
    assert castle._meta.get_field("realm").related_model is realm


def test_a_subclass_inherits_a_new_field():
    state = state_after(
        new_model("Realm"),
        migrations.CreateModel("Kingdom", [], options={"proxy": True}, bases=("studio.realm",)),
        migrations.AddField("Realm", "name", models.TextField(null=True)),
    )
    assert state.apps.get_model("studio.Kingdom")._meta.get_field("name")


def test_a_changed_key_reaches_the_columns_that_refer_to_it():
    state = state_after(
        new_model("Realm"),
        new_model("Castle", realm=link("Realm")),
        migrations.AddField("Realm", "name", models.TextField(null=True)),
        migrations.AddField("Castle", "name", models.TextField(null=True)),
        migrations.AlterField("Realm", "id", models.BigAutoField(primary_key=True)),
    )
    key = state.apps.get_model("studio.Castle")._meta.get_field("realm").target_field
    assert isinstance(key, models.BigAutoField)
