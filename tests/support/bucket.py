"""A folder in SeaweedFS, seen through botocore and not through ladle."""

import uuid

import botocore.session

from support import servers

BUCKET = "private"


class Folder:
    def __init__(self, store):
        store.put(f"{BUCKET}/ready", b"x")
        self._store = store
        self._prefix = uuid.uuid4().hex + "/"
        self._client = botocore.session.get_session().create_client(
            "s3",
            endpoint_url=store.url,
            region_name="us-east-1",
            aws_access_key_id=servers.ACCESS_KEY,
            aws_secret_access_key=servers.SECRET_KEY,
        )

    def __truediv__(self, name):
        return f"s3://{BUCKET}/{self._prefix}{name}"

    def put(self, name, content):
        self._store.put(f"{BUCKET}/{self._prefix}{name}", content)
        return self / name

    def contents(self):
        pages = self._client.get_paginator("list_objects_v2")
        keys = pages.paginate(Bucket=BUCKET, Prefix=self._prefix).search("Contents[].Key")
        return {
            key.removeprefix(self._prefix): self._client.get_object(Bucket=BUCKET, Key=key)[
                "Body"
            ].read()
            for key in filter(None, keys)
        }

    def data(self):
        """The contents without manifests."""
        return {name: data for name, data in self.contents().items() if ".manifest" not in name}

    def open_uploads(self):
        listed = self._client.list_multipart_uploads(Bucket=BUCKET, Prefix=self._prefix)
        return [upload["Key"].removeprefix(self._prefix) for upload in listed.get("Uploads", [])]
