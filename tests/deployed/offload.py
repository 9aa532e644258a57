"""A file storage that leaves the sending to nginx.

FILES_REST_XSENDFILE_ENABLED does not reach the files of records, so a site needs one.
"""

from functools import partial

from flask import Response
from invenio_files_rest.storage import PyFSFileStorage, pyfs_storage_factory


class OffloadingStorage(PyFSFileStorage):
    def send_file(self, filename, mimetype=None, **options):
        headers = {"X-Accel-Redirect": f"/user_files{self.fileurl}"}
        return Response(mimetype=mimetype, headers=headers)


storage_factory = partial(pyfs_storage_factory, filestorage_class=OffloadingStorage)
